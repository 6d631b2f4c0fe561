// Starts and stops the language server, and knows whether it runs.

import * as vscode from "vscode";
import { DidChangeConfigurationNotification } from "vscode-languageclient/node";
import type { LanguageClient } from "vscode-languageclient/node";

import { findBinary } from "./binary";
import { Connection } from "./connection";
import { diskChangedNotification } from "./protocol";

export const pathSetting = "sfun.server.path";

/** After so long without an answer the user is told. A late answer still counts. */
const patienceMs = 5_000;
/** A server that dies is started again, unless it has died this often within that time. */
const maxCrashes = 3;
const crashWindowMs = 180_000;

/** A `problem` is a sentence that names the setting. It quotes no value, as that could hold a link. */
export type State = { kind: "starting" } | { kind: "running"; client: LanguageClient } | { kind: "down"; problem: string };

export class Server {
  state: State = { kind: "starting" };
  private readonly stateChanges = new vscode.EventEmitter<undefined>();
  readonly onDidChangeState = this.stateChanges.event;
  private readonly diskChanges = new vscode.EventEmitter<undefined>();
  /** A file that is not open has changed, come or gone, and the server has read it. */
  readonly onDidChangeDisk = this.diskChanges.event;
  private connection: Connection | undefined;
  private crashTimes: number[] = [];
  /** Restarts wait for each other, or two quick ones would leave two servers. */
  private lastChange: Promise<void> = Promise.resolve();

  constructor(
    private readonly extensionFolder: string,
    private readonly log: vscode.LogOutputChannel,
  ) {}

  /** Only while the server runs. */
  get client(): LanguageClient | undefined {
    return this.state.kind === "running" ? this.state.client : undefined;
  }

  /** The same, once the server is no longer starting. */
  async settledClient(): Promise<LanguageClient | undefined> {
    while (this.state.kind === "starting") {
      await new Promise<void>((resolve): void => {
        const listener = this.onDidChangeState((): void => {
          listener.dispose();
          resolve();
        });
      });
    }
    return this.client;
  }

  /** It does not wait for the new server's first answer, which may never come. */
  restart(): Promise<void> {
    return this.enqueue(async (): Promise<void> => {
      this.enter({ kind: "starting" });
      await this.disconnect();
      this.connect();
    });
  }

  stop(): Promise<void> {
    return this.enqueue((): Promise<void> => this.disconnect());
  }

  /** The server then asks for them. */
  async announceSettings(): Promise<void> {
    await this.client?.sendNotification(DidChangeConfigurationNotification.type, { settings: null });
  }

  private enqueue(change: () => Promise<void>): Promise<void> {
    this.lastChange = this.lastChange.then(change).catch((error: unknown): void => {
      this.log.error(String(error));
      this.enter({ kind: "down", problem: `The sfun server could not be started. Check the setting ${pathSetting}.` });
    });
    return this.lastChange;
  }

  private enter(state: State): void {
    this.state = state;
    this.stateChanges.fire(undefined);
  }

  private async disconnect(): Promise<void> {
    const connection = this.connection;
    this.connection = undefined;
    await connection?.close();
  }

  private connect(): void {
    const setting = vscode.workspace.getConfiguration().get<unknown>(pathSetting);
    const configured = typeof setting === "string" ? setting.trim() : "";
    const found = findBinary({
      configured,
      extensionFolder: this.extensionFolder,
      trustedFolder: vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0]?.uri.fsPath : undefined,
    });
    if ("problem" in found) {
      this.log.error(`No binary: ${found.problem}. The setting is ${JSON.stringify(configured)}.`);
      this.enter({ kind: "down", problem: `Cannot find the sfun binary: ${found.problem}. Correct or clear ${pathSetting}, or install sfun.` });
      return;
    }
    this.log.info(`Starting ${found.binary}`);
    this.connection = new Connection(found.binary, this.extensionFolder, this.log);
    this.follow(this.connection, (fault): string =>
      configured === ""
        ? `The sfun server ${fault}. The setting ${pathSetting} can name another.`
        : `The program that the setting ${pathSetting} names ${fault}. Correct or clear that setting.`,
    );
  }

  /** Sets the state by what becomes of `connection`, for as long as that is the current one. */
  private follow(connection: Connection, describe: (fault: string) => string): void {
    const { client } = connection;
    const isCurrent = (): boolean => this.connection === connection;
    const giveUp = (fault: string): void => {
      if (isCurrent()) {
        void this.disconnect();
        this.enter({ kind: "down", problem: describe(fault) });
      }
    };
    setTimeout((): void => {
      if (isCurrent() && this.state.kind === "starting") {
        this.enter({ kind: "down", problem: describe("does not answer") });
      }
    }, patienceMs);
    client.onNotification(diskChangedNotification, (): void => {
      this.diskChanges.fire(undefined);
    });
    client.start().then(
      (): void => {
        // Another language server would answer too, and never report a leak.
        if (client.initializeResult?.serverInfo?.name !== "sfun") {
          giveUp("is not sfun");
        } else if (isCurrent()) {
          this.enter({ kind: "running", client });
        }
      },
      (): void => {
        giveUp("has stopped");
      },
    );
    void connection.ended.then((): void => {
      if (isCurrent() && this.state.kind === "running" && this.mayCrashAgain()) {
        void this.restart();
      } else {
        giveUp("has stopped");
      }
    });
  }

  private mayCrashAgain(): boolean {
    const now = Date.now();
    this.crashTimes = [...this.crashTimes.filter((time): boolean => now - time < crashWindowMs), now];
    return this.crashTimes.length < maxCrashes;
  }
}
