#!/usr/bin/env node
// Each running statement holds one of libuv's threads, and with its usual four a short query can wait behind long ones.
// The pool is sized at its first use, which loading an ES module already is. So this one file is CommonJS.
process.env.UV_THREADPOOL_SIZE ??= "16";
void import("./main.js");
