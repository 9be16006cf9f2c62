import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { request as httpRequest } from "node:http";
import { inspect } from "node:util";
import { DeleteObjectCommand, ListMultipartUploadsCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { collect } from "../../src/core/concurrency.js";
import { loopbackServer } from "../support/loopback.js";
import { newBucketName, removeBucket, s3Options, sendToS3, tempBucket } from "../support/s3.js";
import { failure, tempStorage } from "../support/storage.js";

const BYTES = Buffer.from("0123456789");

describe("settings", () => {
  test.each([
    ["key", "AWS_ACCESS_KEY_ID", { accessKeyId: "unknown" }],
    ["secret", "AWS_SECRET_ACCESS_KEY", { secretAccessKey: "not-the-secret" }],
  ])("a wrong %s is named by every call", async (_, variable, wrong) => {
    const { lake, s3 } = await tempBucket();
    const credentials = { ...s3.credentials, ...wrong };
    const { store, check } = await tempStorage({ lake, s3: { ...s3, credentials } });
    const file = `${lake}/a`;
    const calls = [check(), store.get(file), store.head(file), store.put(file, BYTES), store.delete([file])];
    for (const error of await Promise.all(calls.map(failure))) {
      expect(error).toMatchObject({ code: "S3_CREDENTIALS_INVALID", message: expect.stringContaining(variable) });
      expect(inspect(error, { depth: null })).not.toContain(credentials.secretAccessKey);
    }
  });

  test("a missing bucket is named, and not taken for an empty lake", async () => {
    const bucket = newBucketName();
    const { store, check, lake } = await tempStorage({ lake: `s3://${bucket}/lake`, s3: s3Options() });
    const file = `${lake}/a`;
    const calls = [check(), store.get(file), store.head(file), store.put(file, BYTES), collect(store.list(lake))];
    for (const error of await Promise.all(calls.map(failure))) {
      expect(error).toMatchObject({ code: "BUCKET_NOT_FOUND", message: expect.stringContaining(bucket) });
    }
  });

  test("replicas that start together create the bucket, and may use all of it", async () => {
    const bucket = newBucketName();
    onTestFinished(() => removeBucket(bucket));
    const open = () => tempStorage({ lake: `s3://${bucket}`, s3: s3Options(), createBucket: true });
    const [first] = await Promise.all([open(), open(), open()]);
    await first.store.put(`s3://${bucket}/t/a`, BYTES);
    expect(await (await open()).store.listFolders(`s3://${bucket}`)).toEqual(["_varve", "t"]);
  });

  test("the standard variables, or a profile, are enough", async () => {
    const { lake, s3, env } = await tempBucket();
    onTestFinished(() => void vi.unstubAllEnvs());
    const { folder } = await tempStorage();
    const { accessKeyId, secretAccessKey } = s3.credentials;
    const profile = { region: s3.region, aws_access_key_id: accessKeyId, aws_secret_access_key: secretAccessKey };
    const lines = Object.entries(profile).map(([name, value]) => `${name} = ${value}\n`);
    writeFileSync(`${folder}/config`, `[profile p]\n${lines.join("")}`);

    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    await (await tempStorage({ lake })).store.put(`${lake}/a`, BYTES);

    for (const name of ["AWS_REGION", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"]) vi.stubEnv(name, undefined);
    vi.stubEnv("AWS_CONFIG_FILE", `${folder}/config`);
    vi.stubEnv("AWS_SHARED_CREDENTIALS_FILE", `${folder}/none`);
    vi.stubEnv("AWS_PROFILE", "p");
    expect(await (await tempStorage({ lake })).store.get(`${lake}/a`)).toHaveLength(10);
  });
});

test("an upload URL takes a PUT of its own object and of no other", async () => {
  const { store, lake, presignUpload } = await tempStorage(await tempBucket());
  const location = `${lake}/up/a b+é.csv`;
  const url = await presignUpload(location);
  expect(url).not.toContain(s3Options().credentials.secretAccessKey);
  expect((await fetch(url, { method: "PUT", body: BYTES })).status).toBe(200);
  expect(BYTES.equals(await store.get(location))).toBe(true);
  expect((await fetch(url.replace("/up/", "/other/"), { method: "PUT", body: BYTES })).status).toBe(403);
});

test("the folder markers that other tools leave are not objects", async () => {
  const made = await tempBucket();
  const { store, lake } = await tempStorage(made);
  const marker = { Bucket: made.bucket, Key: "lake/t/" };
  await sendToS3(new PutObjectCommand({ ...marker, Body: BYTES }));
  onTestFinished(async () => void (await sendToS3(new DeleteObjectCommand(marker))));
  expect(await collect(store.list(lake, { recursive: true }))).toEqual([]);
  expect(await store.listFolders(lake)).toEqual(["t"]);
});

test("usage counts requests and bytes", async () => {
  const { store, lake, usage } = await tempStorage(await tempBucket());
  await store.put(`${lake}/first`, BYTES);
  const before = usage();
  await store.put(`${lake}/a`, BYTES);
  await Promise.all([store.get(`${lake}/a`, { start: 1, end: 4 }), store.head(`${lake}/a`), collect(store.list(lake))]);
  await store.delete([`${lake}/a`, `${lake}/first`]);
  expect(usage()).toEqual({
    requests: { get: 1, head: 1, put: before.requests.put + 1, list: 1, delete: 1 },
    retries: 0,
    bytesDownloaded: 3,
    bytesUploaded: before.bytesUploaded + 10,
  });
});

describe("through a faulty network", () => {
  /** `decide` says of each request whether to "deny" it, to "lose" its answer, or nothing. */
  async function behindProxy(decide) {
    const made = await tempBucket();
    const { endpoint } = await loopbackServer(async (request, response) => {
      const { method, url, headers, body } = request;
      const fate = await decide(request);
      if (fate === "deny") return response.writeHead(403).end("<Error><Code>AccessDenied</Code></Error>");
      const [answer] = await once(httpRequest(made.s3.endpoint + url, { method, headers }).end(body), "response");
      if (fate === "lose") return answer.resume().on("end", () => response.destroy());
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    const storage = await tempStorage({ ...made, s3: { ...made.s3, endpoint } });
    const [source, content] = [storage.scratch.file(""), randomBytes(9 * 2 ** 20)];
    writeFileSync(source, content);
    return { ...storage, bucket: made.bucket, source, content, file: `${storage.lake}/file` };
  }

  function loseFirstAnswers() {
    const seen = new Set();
    return ({ method, url }) => seen.size < seen.add(method + url).size && "lose";
  }

  test("a commit whose answer is lost finds itself, and can be read back", async () => {
    const { store, file } = await behindProxy(loseFirstAnswers());
    expect(await store.putIfAbsent(file, BYTES)).toBe("exists");
    expect(BYTES.equals(await store.get(file))).toBe(true);
  });

  test("a multipart upload and a download survive a lost answer at every step", async () => {
    const { store, file, source, content, scratch } = await behindProxy(loseFirstAnswers());
    const copy = scratch.file("");
    await store.upload(source, file);
    await store.download(file, copy);
    expect(content.equals(readFileSync(copy))).toBe(true);
  });

  test("a failed multipart upload leaves no object and no parts", async () => {
    const { store, file, source, bucket } = await behindProxy(({ url }) => url.includes("partNumber=2") && "deny");
    await expect(store.upload(source, file)).rejects.toMatchObject({ code: "STORAGE_ACCESS_DENIED" });
    expect(await store.head(file)).toBeUndefined();
    expect((await sendToS3(new ListMultipartUploadsCommand({ Bucket: bucket }))).Uploads ?? []).toEqual([]);
  });

  test("a download never mixes two versions of an object", async () => {
    const { store, file, source, content, scratch, bucket } = await behindProxy(async ({ headers: { range } }) => {
      if (!range || range.startsWith("bytes=0-")) return;
      await sendToS3(new PutObjectCommand({ Bucket: bucket, Key: "lake/file", Body: Buffer.alloc(content.length) }));
    });
    await store.upload(source, file);
    await expect(store.download(file, scratch.file(""))).rejects.toMatchObject({ code: "OBJECT_CHANGED" });
  });
});
