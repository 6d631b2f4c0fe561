// The Flow view: the steps of a leak, or the ways to or from a value.

import * as vscode from "vscode";

import { Bookmark } from "./places";
import { destinationsRequest, fromLocation, leakRequest, sourcesRequest, toLocation } from "./protocol";
import type { Flow, FlowRequest, Step } from "./protocol";
import type { Server } from "./server";
import { Spotlight } from "./spotlight";
import { Row, Tree } from "./tree";

const noValue = "There is no value at the cursor, or an error hides its type.";
const changed = "The program has changed since this was shown. Ask again.";

export class Flows implements vscode.Disposable {
  private readonly tree = new Tree("sfun.flow");
  private readonly spotlight = new Spotlight();
  private readonly subscriptions: vscode.Disposable[];
  /** The steps of all ways come first, and then the candidates. */
  private stops: { row: Row; location: vscode.Location }[] = [];
  private stepCount = 0;
  private current = 0;
  private slice: vscode.Location[] | undefined;
  /** Where the user was when they asked. */
  private origin: Bookmark | undefined;
  /** Counts what has been shown or cleared, so that a late answer replaces nothing newer. */
  private turn = 0;

  constructor(private readonly server: Server) {
    const asks = (command: string, request: FlowRequest, ifNone: string): vscode.Disposable =>
      vscode.commands.registerCommand(command, (at?: unknown): Promise<void> => this.ask(request, at, ifNone));
    this.subscriptions = [
      asks("sfun.showLeak", leakRequest, "This file has no leak."),
      asks("sfun.showSources", sourcesRequest, noValue),
      asks("sfun.showDestinations", destinationsRequest, noValue),
      vscode.commands.registerCommand("sfun.goToStep", (index: number): Promise<void> => this.goTo(index, true)),
      vscode.commands.registerCommand("sfun.nextStep", (): Promise<void> => this.goTo(Math.min(this.current + 1, this.stepCount - 1))),
      vscode.commands.registerCommand("sfun.previousStep", (): Promise<void> => this.goTo(Math.max(Math.min(this.current, this.stepCount) - 1, 0))),
      vscode.commands.registerCommand("sfun.clearFlow", (): void => {
        this.clear();
      }),
      vscode.commands.registerCommand("sfun.leaveFlow", async (): Promise<void> => {
        this.clear();
        await this.origin?.goBack();
      }),
      // After a change the places are no longer where they were, and "no leak" may no longer hold.
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }): void => {
        if (document.languageId === "sfun" && contentChanges.length > 0) {
          this.retract();
        }
      }),
      vscode.workspace.onDidChangeConfiguration((event): void => {
        if (event.affectsConfiguration("sfun.flowSensitive")) {
          this.retract();
        }
      }),
      server.onDidChangeDisk((): void => {
        this.retract();
      }),
      server.onDidChangeState((): void => {
        this.clear();
      }),
      vscode.languages.registerCodeActionsProvider("sfun", { provideCodeActions: offerToShowLeaks }),
    ];
  }

  private async ask(request: FlowRequest, given: unknown, ifNone: string): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    const origin = editor?.document.languageId === "sfun" ? new Bookmark(editor) : undefined;
    const at = given instanceof vscode.Location ? given : editor && new vscode.Location(editor.document.uri, editor.selection);
    await vscode.commands.executeCommand("sfun.flow.focus", { preserveFocus: true });
    const client = await this.server.settledClient();
    // Without a server, the view's welcome text says so and offers a restart.
    if (client === undefined) {
      return;
    }
    if (origin === undefined || at === undefined) {
      this.clear("Put the cursor in an sFun++ file, and ask again.");
      return;
    }
    this.clear("Waiting for the sfun server…");
    const turn = this.turn;
    const flow = await client.sendRequest(request, fromLocation(at)).catch((error: unknown): Error => new Error(String(error)));
    if (turn !== this.turn) {
      return;
    }
    if (flow === null || flow instanceof Error) {
      this.clear(flow ? `The server gave no answer: ${flow.message}` : ifNone);
      return;
    }
    this.tree.show(flow.summary, this.rowsFor(flow));
    [this.origin, this.slice] = [origin, flow.slice?.map(toLocation)];
    await vscode.commands.executeCommand("setContext", "sfun.showsFlow", this.stops.length > 0);
    await this.goTo(0);
  }

  private rowsFor({ ways, titles = [], candidates = [] }: Flow): Row[] {
    const stop = ({ location, message }: Step, index: number, icon: string): Row => {
      const command = { title: "Go to Step", command: "sfun.goToStep", arguments: [this.stops.length] };
      const row = new Row(`${String(index + 1)}. ${message}`, icon).at(toLocation(location), command);
      this.stops.push({ row, location: toLocation(location) });
      return row;
    };
    const rows = ways.map((steps, way): Row => {
      const title = ways.length === 1 ? "From source to sink" : (titles[way] ?? `Way ${String(way + 1)}`);
      const icon = (index: number): string => (index === 0 ? "key" : index === steps.length - 1 ? "target" : "arrow-down");
      return new Row(title, "list-ordered", steps.map((step, index): Row => stop(step, index, icon(index))));
    });
    this.stepCount = this.stops.length;
    const others = candidates.map((step, index): Row => stop(step, index, "question"));
    return others.length > 0 ? [...rows, new Row("Other candidates for blame, best first", "law", others)] : rows;
  }

  /** A row that is clicked keeps the focus, so that the arrow keys go on from it. */
  private async goTo(index: number, preserveFocus = false): Promise<void> {
    const stop = this.stops[index];
    if (stop === undefined) {
      return;
    }
    this.current = index;
    this.spotlight.show(this.slice, stop.location);
    await this.tree.view.reveal(stop.row, { select: true, focus: false });
    await this.origin?.visit(stop.location, preserveFocus);
  }

  private retract(): void {
    if (this.tree.view.message) {
      this.clear(changed);
    }
  }

  private clear(message = ""): void {
    [this.stops, this.stepCount, this.slice] = [[], 0, undefined];
    this.turn += 1;
    this.spotlight.show(undefined, undefined);
    this.tree.show(message, []);
    void vscode.commands.executeCommand("setContext", "sfun.showsFlow", false);
  }

  dispose(): void {
    vscode.Disposable.from(this.tree, this.spotlight, ...this.subscriptions).dispose();
  }
}

function offerToShowLeaks(document: vscode.TextDocument, _: vscode.Range, context: vscode.CodeActionContext): vscode.CodeAction[] {
  const leaks = context.diagnostics.filter(({ code }): boolean => typeof code === "string" && code.startsWith("leak/"));
  return leaks.slice(0, 1).map((leak): vscode.CodeAction => {
    const action = new vscode.CodeAction("Show this leak");
    action.command = { title: action.title, command: "sfun.showLeak", arguments: [new vscode.Location(document.uri, leak.range)] };
    return action;
  });
}
