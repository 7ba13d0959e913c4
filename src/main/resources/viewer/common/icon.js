import { html } from './react.js';

const PATHS = {
  alert: 'M8 2 14.5 13.5h-13zM8 6.5v3M8 11.5v.1',
  close: 'M4 4l8 8M12 4l-8 8',
  download: 'M8 2v8M4.5 7 8 10.5 11.5 7M2.5 13.5h11',
  external: 'M9 2.5h4.5V7M13.5 2.5 7.5 8.5M11.5 10v3.5h-9v-9H6',
  info: 'M8 1.75a6.25 6.25 0 1 0 .01 0M8 7.5V11M8 5v.1',
  link: 'M6.5 9.5l3-3M7 4.5l1-1a3.2 3.2 0 0 1 4.5 4.5l-1 1M9 11.5l-1 1A3.2 3.2 0 0 1 3.5 8l1-1',
  minus: 'M4 8h8',
  refresh: 'M13.25 9A5.3 5.3 0 1 1 12.5 5M13 2v3.5H9.5',
  search: 'M7 2.25a4.75 4.75 0 1 0 .01 0M10.5 10.5 14 14',
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {{name: IconName}} props */
export const Icon = ({ name }) => html`
  <svg className="icon" viewBox="0 0 16 16" aria-hidden="true"><path d=${PATHS[name]} /></svg>
`;

export const Spinner = () => html`<span className="spinner" aria-hidden="true" />`;
