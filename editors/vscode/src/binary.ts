// Decides which sfun binary to run.

import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";

export interface Choices {
  /** The setting. VS Code withholds the value of a workspace that is not trusted. */
  configured: string;
  extensionFolder: string;
  /** Absent if there is no workspace, or it is not trusted. */
  trustedFolder: string | undefined;
}

export type Found = { binary: string } | { problem: string };

const suffix = process.platform === "win32" ? ".exe" : "";

/** A binary is always given by its absolute path, so that no current folder can stand in for it. */
export function findBinary({ configured, extensionFolder, trustedFolder }: Choices): Found {
  if (configured === "") {
    const bundled = path.join(extensionFolder, "server", `sfun${suffix}`);
    return firstOf([bundled, ...onPath("sfun")], "this build of the extension holds none, and none is on the PATH");
  }
  const wanted = configured.replace(/^~(?=[/\\])/, (): string => homedir());
  if (path.isAbsolute(wanted)) {
    return firstOf([wanted], "the setting sfun.server.path names no file that can be run");
  }
  if (path.basename(wanted) === wanted) {
    return firstOf(onPath(wanted), "the name in the setting sfun.server.path is not on the PATH");
  }
  if (trustedFolder === undefined) {
    return { problem: "the setting sfun.server.path is relative, which needs a trusted workspace" };
  }
  return firstOf([path.resolve(trustedFolder, wanted)], "the setting sfun.server.path names no file that can be run");
}

function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder): boolean => path.isAbsolute(folder));
  return folders.map((folder): string => path.join(folder, name.endsWith(suffix) ? name : name + suffix));
}

function firstOf(candidates: string[], problem: string): Found {
  const binary = candidates.find(isRunnable);
  return binary === undefined ? { problem } : { binary };
}

function isRunnable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
