import { randomBytes } from "node:crypto";
import { CreateBucketCommand, DeleteBucketCommand, S3Client } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { ensureS3Server } from "../../scripts/ceph.mjs";
import { collect } from "../../src/core/concurrency.js";
import { systemRuntime } from "../../src/core/runtime.js";
import { S3Store } from "../../src/storage/s3/s3-store.js";
import { noUsage } from "../../src/storage/usage.js";

const REGION = "us-east-1";

process.env.AWS_EC2_METADATA_DISABLED = "true";
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";

/** Call at the top of a test file outside test/s3, whose suite has a server already. */
export function useS3Server() {
  let stop = () => {};
  beforeAll(async () => {
    stop = await ensureS3Server();
  });
  afterAll(() => stop());
}

/** The `s3` option of `openStorage` and `openLake` for the test server. */
export function s3Options() {
  const { VARVE_TEST_S3_ENDPOINT: endpoint, VARVE_TEST_S3_KEY: key, VARVE_TEST_S3_SECRET: secret } = process.env;
  if (!endpoint) throw new Error("There is no S3 server: call useS3Server(), or set VARVE_TEST_S3_ENDPOINT");
  if (!key || !secret) throw new Error("VARVE_TEST_S3_ENDPOINT needs VARVE_TEST_S3_KEY and VARVE_TEST_S3_SECRET");
  return { endpoint, region: REGION, credentials: { accessKeyId: key, secretAccessKey: secret } };
}

/** The same settings as variables for a child process. They also serve as delta-rs's `storage_options`. */
function s3Variables({ endpoint, region, credentials }) {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: region,
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
    AWS_ALLOW_HTTP: "true",
    AWS_EC2_METADATA_DISABLED: "true",
  };
}

/** For what a test does behind the product's back. */
export async function sendToS3(command) {
  const client = new S3Client({ ...s3Options(), forcePathStyle: true, requestChecksumCalculation: "WHEN_REQUIRED" });
  try {
    return await client.send(command);
  } finally {
    client.destroy();
  }
}

export const newBucketName = () => `varve-test-${randomBytes(6).toString("hex")}`;

/** The test server holds its objects in memory, so every bucket should be removed. */
export async function removeBucket(bucket) {
  const root = `s3://${bucket}`;
  const store = await S3Store.open(s3Options(), { runtime: systemRuntime, usage: noUsage(), roots: [root] });
  const objects = await collect(store.list(root, { recursive: true }));
  await store.delete(objects.map(({ location }) => location)).finally(() => store.close());
  await sendToS3(new DeleteBucketCommand({ Bucket: bucket }));
}

/** A new bucket that the caller removes. */
export async function makeBucket() {
  const bucket = newBucketName();
  await sendToS3(new CreateBucketCommand({ Bucket: bucket }));
  const remove = () => removeBucket(bucket);
  return { bucket, lake: `s3://${bucket}/lake`, s3: s3Options(), env: s3Variables(s3Options()), remove };
}

/** A new bucket that goes when the running test ends. */
export async function tempBucket() {
  const made = await makeBucket();
  onTestFinished(made.remove);
  return made;
}
