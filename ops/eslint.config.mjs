import { createRequire } from "node:module";

// ops/setup.sh installs ESLint inside .venv.
const require = createRequire(new URL("../.venv/eslint/", import.meta.url));

// These predate the check. Every other script, present or future, must pass it.
const UNCHECKED = [
  ...["api", "commands", "desk", "dom", "downloads", "draft", "editing", "geometry", "inspector", "language"],
  ...["library", "line", "main", "polling", "preferences", "search", "strings", "text-pane", "tiles", "uploads"],
  ...["viewer", "workspace"],
];

export default [
  { ignores: [".venv/", "build/", ...UNCHECKED.map((name) => `warraq/review/static/${name}.js`)] },
  require("@eslint/js").configs.recommended,
  {
    languageOptions: { globals: require("globals").browser },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error", "no-shadow": "error" },
  },
];
