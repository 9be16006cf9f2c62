#!/usr/bin/env node
import { runProgram } from "./program.js";
import { dropFalseSettings } from "./settings.js";

dropFalseSettings(process.env);
await runProgram(process.argv.slice(2));
