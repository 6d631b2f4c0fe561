import * as vscode from "vscode";

import { AuditView } from "./audit";
import { Flows } from "./flows";
import { LevelColours } from "./levels";
import { Server, pathSetting } from "./server";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("sFun++", { log: true });
  const colours = new LevelColours();
  const server = new Server(context.extensionPath, log, colours);
  const restart = (): Promise<void> => server.restart();
  running = server;
  context.subscriptions.push(
    log,
    colours,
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
        colours.paint();
        await server.announceSettings();
      }
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
