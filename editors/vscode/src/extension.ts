import * as vscode from "vscode";

import { AuditView } from "./audit";
import { Flows } from "./flows";
import { Indentation } from "./indentation";
import { LevelColours } from "./levels";
import { Server, pathSetting } from "./server";
import { Status } from "./status";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("sFun++", { log: true });
  const server = new Server(context.extensionPath, log);
  const restart = (): Promise<void> => server.restart();
  running = server;
  context.subscriptions.push(
    log,
    new Status(server),
    new Indentation(server),
    new LevelColours(server),
    new Flows(server),
    new AuditView(server),
    vscode.commands.registerCommand("sfun.restartServer", restart),
    vscode.commands.registerCommand("sfun.showLog", (): void => {
      log.show();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration(async (event): Promise<void> => {
      if (event.affectsConfiguration(pathSetting)) {
        await restart();
      } else if (event.affectsConfiguration("sfun")) {
        await server.announceSettings();
      }
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
