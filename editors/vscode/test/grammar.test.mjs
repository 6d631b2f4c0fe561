import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";

import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (name) => readFileSync(new URL(name, import.meta.url), "utf8");
await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve({
    createOnigScanner: oniguruma.createOnigScanner,
    createOnigString: oniguruma.createOnigString,
  }),
  loadGrammar: async () => JSON.parse(read("../syntaxes/sfun.json")),
});
const grammar = await registry.loadGrammar("source.sfun");

/** Each scope, with the pieces of text that have it. */
function scopes(source) {
  const found = {};
  let state = textmate.INITIAL;
  for (const line of source.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    for (const token of tokens.filter((token) => token.scopes.length > 1)) {
      const scope = token.scopes.at(-1).replace(/\.sfun$/, "");
      (found[scope] ??= []).push(line.slice(token.startIndex, token.endIndex));
    }
    state = ruleStack;
  }
  return found;
}

const level = "variable.other.enummember.level";

test("every word that the lexer reserves is highlighted", () => {
  const kinds = read("../../../crates/syntax/src/kind.rs");
  const words = [...kinds.matchAll(/#\[(?:token|regex)\("([a-z][a-z|]*)"\)\]/g)].flatMap((it) => it[1].split("|"));
  assert.ok(words.length >= 36);
  for (const word of words) {
    assert.match(Object.keys(scopes(`(${word} x)`)).join(), /^(keyword|storage|variable\.language)/, `${word} is plain`);
    assert.deepEqual(scopes(`(${word}' é${word})`), {}, word);
  }
});

test("a definition has a name, parameters and levels", () => {
  const found = scopes("größe x () y = protect (fn z => x == 12) High\nfun go n = let a = n in a");
  assert.deepEqual(found["entity.name.function"], ["größe", "go", "a"]);
  assert.deepEqual(found["variable.parameter"], ["x", "y", "z", "n"]);
  assert.deepEqual(found[level], ["High"]);
  assert.deepEqual(found["constant.numeric"], ["12"]);
});

test("a signature tells types from levels, and ends at the next declaration", () => {
  const found = scopes("f :: Deep a <= Low, l ⊑ m =>\n  List Int^l -[Medium]-> a\n  f x = True");
  assert.deepEqual(found["entity.name.type"], ["List", "Int"]);
  assert.deepEqual(found[level], ["Low", "l", "m", "l", "Medium"]);
  assert.deepEqual(found["constant.language"], ["True"]);
});

test("each member of a join is a level", () => {
  const found = scopes("f :: l + Low <= m => (a -[n ⊔ p]-> Box (q + r)) -> Desk<s + t> -> Int^(u + v + High)");
  assert.deepEqual(found[level], ["l", "Low", "m", "n", "p", "q", "r", "s", "t", "u", "v", "High"]);
  assert.deepEqual(found["entity.name.type"], ["Box", "Desk", "Int"]);
});

test("a lattice ends at the next declaration", () => {
  const found = scopes("lattice A < B,\n  A < List\nx = 1");
  assert.deepEqual([found[level], found["entity.name.function"]], [["A", "B", "A", "List"], ["x"]]);
});

test("comments nest, and a string ends with its line", () => {
  const found = scopes('(* a (* b *) 1 *) 2 -- 3\n"4 \\" -- \\q\n5');
  assert.deepEqual(found["constant.numeric"], ["2", "5"]);
  assert.deepEqual([found["constant.character.escape"], found["invalid.illegal.escape"]], [['\\"'], ["\\q"]]);
});

test("a type has constructors, fields and levels, and ends at the next declaration", () => {
  const found = scopes("type T a =\n  | A Int^High\n  | B (M.U a)\nand R = {\n  size :: Int,\n}\nx = A 1");
  assert.deepEqual(found["entity.name.type"], ["T", "Int", "U", "R", "Int"]);
  assert.deepEqual(found["entity.name.function.constructor"], ["A", "B", "A"]);
  assert.deepEqual([found["variable.other.property"], found[level]], [["size"], ["High"]]);
  assert.deepEqual([found["entity.name.namespace"], found["entity.name.function"]], [["M"], ["x"]]);
});

test("a level is told from a constructor, and a field from a declaration", () => {
  const found = scopes("f (Box x) = { r with\n  a = protect None High, b = declassify (g (Some r.c)) Low }\ny = M.z");
  assert.deepEqual(found[level], ["High", "Low"]);
  assert.deepEqual(found["entity.name.function.constructor"], ["Box", "None", "Some"]);
  assert.deepEqual(found["variable.other.property"], ["a", "b", "c"]);
  assert.deepEqual(found["entity.name.function"], ["f", "y"]);
});

test("an import names modules", () => {
  const found = scopes("import Store.Vault as V (open, Entry)\nx = 1");
  assert.deepEqual([found["entity.name.namespace"], found["entity.name.type"]], [["Store", "Vault", "V"], ["Entry"]]);
});

test("a variable, a parameter and a local have types, which end before their values", () => {
  const found = scopes("var n :: Array (Int, Box)^Low = Full\nf (x :: Box) = while x do n := Empty done");
  assert.deepEqual(found["entity.name.function"], ["n", "f"]);
  assert.deepEqual([found["entity.name.type"], found[level]], [["Array", "Int", "Box", "Box"], ["Low"]]);
  assert.deepEqual(found["entity.name.function.constructor"], ["Full", "Empty"]);
  assert.deepEqual([found["keyword.control"], found["keyword.operator"].at(-1)], [["while", "do", "done"], ":="]);
});

test("a split has a condition and levels, and a claim has keywords", () => {
  const found = scopes("a :: Array Int^(i => if (i < 4) then Low else High) -> Box\nf = while x invariant y do assert z done");
  assert.deepEqual([found[level], found["entity.name.type"]], [["Low", "High"], ["Array", "Int", "Box"]]);
  assert.deepEqual(found["keyword.control"], ["if", "then", "else", "while", "invariant", "do", "assert", "done"]);
});

test("a class has a parent, permissions, fields and methods", () => {
  const found = scopes(
    "permission audit\nclass Desk<l> extends M.Base grants audit {\n  var pad :: Pad<l> = new Pad<High>\n" +
      "  method peek (n :: Int) -[Low]-> Bool = enable audit in self.pad is Pad\n}\nand Pad {}\nx = A",
  );
  assert.deepEqual(found["entity.name.type.class"], ["Desk", "Base", "Pad", "Pad", "Pad"]);
  assert.deepEqual([found["entity.name.type"], found[level]], [["Pad", "Int", "Bool"], ["l", "l", "High", "Low"]]);
  assert.deepEqual(found["variable.other.constant.permission"], ["audit", "audit", "audit"]);
  assert.deepEqual([found["entity.name.function"], found["storage.modifier"]], [["pad", "peek", "x"], ["extends", "grants"]]);
});
