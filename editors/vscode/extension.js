// @ts-check
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/**
 * @param {import("vscode").ExtensionContext} context
 * @returns {Promise<void>}
 */
exports.activate = (context) => {
  const [command, ...args] = workspace.getConfiguration("munu").get("command", ["munu", "lsp"]);
  const fileEvents = workspace.createFileSystemWatcher("**/*.munu");
  context.subscriptions.push(fileEvents);
  const options = { documentSelector: [{ language: "munu" }], synchronize: { fileEvents } };
  client = new LanguageClient("munu", "munu", { command, args }, options);
  return client.start();
};

/** @returns {Promise<void> | undefined} */
exports.deactivate = () => client?.stop();
