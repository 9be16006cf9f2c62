/** None of the user's own settings or credentials reach a child. */
export function cleanEnv(env = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(?:VARVE|AWS)_/.test(name));
  return { ...Object.fromEntries(inherited), AWS_EC2_METADATA_DISABLED: "true", ...env };
}

const KEPT_CHARACTERS = 8000;

/** A function that gives the end of what the streams have said, to explain why a child ended. */
export function lastWordsOf(...streams) {
  let said = "";
  for (const stream of streams) {
    stream.on("data", (text) => {
      said = (said + text).slice(-KEPT_CHARACTERS);
    });
  }
  return () => said;
}
