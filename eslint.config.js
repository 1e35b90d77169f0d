import js from "@eslint/js";

export default [
  { ignores: ["**/*", "!twostage/", "!twostage/**/", "!twostage/_app/editor/page/*.js"] },
  js.configs.recommended,
  {
    rules: {
      "no-undef": "off", // the TypeScript checker knows the browser's names
      eqeqeq: "error",
      "prefer-const": ["error", { destructuring: "all" }],
      "no-eval": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Names must stay text: use h() of dom.js.",
        })),
      ],
    },
  },
];
