import * as vscode from "vscode";

import { Server, pathSetting } from "./server";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("sFun++", { log: true });
  const server = new Server(context.extensionPath, log);
  const restart = (): Promise<void> => server.restart();
  running = server;
  context.subscriptions.push(
    log,
    vscode.commands.registerCommand("sfun.restartServer", restart),
    vscode.commands.registerCommand("sfun.showLog", (): void => {
      log.show();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration(async (event): Promise<void> => {
      if (event.affectsConfiguration(pathSetting)) {
        await restart();
      }
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
