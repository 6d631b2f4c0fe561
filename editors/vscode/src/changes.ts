// Tells a view when what it shows may be out of date.

import * as vscode from "vscode";

import type { Server } from "./server";

/** Calls `refresh` once `delayMs` have passed since the last change to the program or its settings. */
export function afterChanges(server: Server, delayMs: number, refresh: () => Promise<void>): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  const soon = (): void => {
    clearTimeout(timer);
    timer = setTimeout((): void => void refresh(), delayMs);
  };
  const ifSfun = ({ languageId }: vscode.TextDocument): void => {
    if (languageId === "sfun") {
      soon();
    }
  };
  return vscode.Disposable.from(
    server.onDidChangeState(soon),
    server.onDidChangeDisk(soon),
    vscode.workspace.onDidChangeConfiguration(soon),
    vscode.workspace.onDidChangeWorkspaceFolders(soon),
    vscode.workspace.onDidOpenTextDocument(ifSfun),
    vscode.workspace.onDidCloseTextDocument(ifSfun),
    vscode.workspace.onDidChangeTextDocument(({ document }): void => {
      ifSfun(document);
    }),
    {
      dispose: (): void => {
        clearTimeout(timer);
      },
    },
  );
}
