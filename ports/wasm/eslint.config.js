import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default [
  { ignores: ["pkg", "site"] },
  js.configs.recommended,
  ...typescript.configs.strict,
  {
    files: ["test/**", "viewer/bundle.js"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
