/**
 * @typedef {object} GraphQlError
 * @property {string} message
 * @property {string[]} [path]
 * @property {{code?: string, retryAfterSeconds?: number}} [extensions]
 */

const TELL_THE_OPERATOR = 'Tell whoever runs this gateway.';

/** @type {Record<string, string>} */
const REMEDIES = {
  BAD_USER_INPUT: 'Change the search or remove the filter.',
  FORBIDDEN: 'Ask whoever runs this gateway for access.',
  INTERRUPTED: 'Try again, or export a shorter time range.',
  LIMIT_EXCEEDED: 'Choose a shorter time range or fewer filters.',
  RATE_LIMITED: 'Wait a little, then try again.',
  SHUTTING_DOWN: 'Try again once the gateway has restarted.',
  TIMEOUT: 'Try again, or choose a shorter time range.',
  UNAUTHENTICATED: 'Enter a valid token.',
  UNREACHABLE: 'Check your connection, and that the gateway is running.',
  UPSTREAM_UNAVAILABLE: 'If it goes on, check that the platform is up.',
};

const TRANSIENT = [
  'RATE_LIMITED',
  'SHUTTING_DOWN',
  'TIMEOUT',
  'UNREACHABLE',
  'UPSTREAM_UNAVAILABLE',
];

/** A refused service credential is an UPSTREAM_ERROR. */
const OUTAGES = ['RATE_LIMITED', 'TIMEOUT', 'UPSTREAM_ERROR', 'UPSTREAM_UNAVAILABLE'];

/** A failure, with one of the gateway's error codes, or UNREACHABLE, INTERRUPTED or TOKEN_RENEWED. */
export class ApiError extends Error {
  /**
   * @param {string} code
   * @param {string} message
   */
  constructor(code, message, retryAfterSeconds = 0) {
    super(message);
    this.code = code;
    this.retryAfterSeconds = retryAfterSeconds;
  }

  /** @param {GraphQlError} error */
  static of({ message, extensions }) {
    return new ApiError(
      extensions?.code ?? 'INTERNAL_ERROR',
      message,
      extensions?.retryAfterSeconds,
    );
  }

  /** @param {unknown} failure */
  static from(failure) {
    return failure instanceof ApiError ? failure : new ApiError('INTERNAL_ERROR', String(failure));
  }

  static unreachable(message = 'The connection to the gateway failed.') {
    return new ApiError('UNREACHABLE', message);
  }

  get remedy() {
    return REMEDIES[this.code] ?? TELL_THE_OPERATOR;
  }

  get isTransient() {
    return TRANSIENT.includes(this.code);
  }

  get isRefusal() {
    return this.code === 'UNAUTHENTICATED' || this.code === 'FORBIDDEN';
  }

  get mayBeOutage() {
    return OUTAGES.includes(this.code);
  }

  /** Whether the question needs more calls or time than one query may take. */
  get isTooMuch() {
    return this.code === 'LIMIT_EXCEEDED' || this.code === 'TIMEOUT';
  }
}
