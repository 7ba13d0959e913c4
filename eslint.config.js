import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';

const SERVED = 'src/main/resources/**/*.js';

export default defineConfig(
  globalIgnores(['target/', '**/__generated__/']),
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'no-var': 'error', 'prefer-const': 'error' } },
  { ignores: [SERVED], languageOptions: { globals: globals.nodeBuiltin } },
  {
    files: [SERVED],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
    languageOptions: {
      globals: {
        ...globals.browser,
        GraphiQL: 'readonly',
        React: 'readonly',
        ReactDOM: 'readonly',
        htm: 'readonly',
        uPlot: 'readonly',
      },
    },
  },
);
