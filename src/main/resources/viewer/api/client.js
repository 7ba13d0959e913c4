import { ApiError } from './api-error.js';
import { readJson, resultsOf } from './results.js';
import { endpoint } from './settings.js';

/** @import { Result } from './results.js' */

/** @typedef {{query: string, variables?: object}} Operation */

/**
 * @typedef {object} Credentials
 * @property {() => Promise<string>} token empty if there is none
 * @property {() => Promise<void>} [renew]
 */

/** Several times the gateway's keep-alive. A dropped connection often gives no other sign. */
const IDLE_TIMEOUT = 15_000;

/** The gateway waits far longer for a platform that hangs. */
const SLOW = 1000;

/** @type {Map<string, {request: AbortController, response: Promise<Response>}>} by body */
const sentAhead = new Map();

/**
 * Sends a query with no token. The first client to send the same query gets this answer.
 *
 * @param {Operation} operation
 * @param {string} accept
 */
export function sendAhead(operation, accept) {
  const [body, request] = [JSON.stringify(operation), new AbortController()];
  const response = post(body, accept, new Headers(), request.signal);
  response.catch(() => {}); // That client will report any failure.
  sentAhead.set(body, { request, response });
}

/**
 * The gateway's public routes, for one caller. It dispatches `trouble` when a request is slow, or
 * fails in a way that may be the platform's doing, and `subscribed` when a subscription connects.
 */
export class Client extends EventTarget {
  #credentials;
  #onRefused;
  #hasToken = false;

  /**
   * @param {Credentials} credentials
   * @param {(error: ApiError) => void} [onRefused] called if a token, or a better one, is needed
   */
  constructor(credentials, onRefused) {
    super();
    this.#credentials = credentials;
    this.#onRefused = onRefused;
  }

  /**
   * The data of a query, unless any of it failed.
   *
   * @param {Operation} operation
   * @param {AbortSignal} signal
   */
  async query(operation, signal) {
    return (await this.queryWithWarnings(operation, signal)).data;
  }

  /**
   * @param {Operation} operation
   * @param {AbortSignal} signal
   */
  async queryWithWarnings(operation, signal) {
    const result = await this.#timed(
      this.#post(operation, 'application/json', signal).then(readJson),
    );
    return { data: this.#dataOf(result), warnings: result.extensions?.warnings ?? [] };
  }

  /**
   * For a query that may read the whole log. Only over a stream does the gateway notice that the
   * caller has gone, and stop reading.
   *
   * @param {Operation} operation
   * @param {AbortSignal} signal
   * @param {string} [optionalField] if only this fails, it is null and there is no error
   */
  async longQuery(operation, signal, optionalField) {
    const { data, errors, extensions } = await this.#timed(this.#streamed(operation, signal));
    const fatal = errors?.filter(({ path }) => !path || path[0] !== optionalField);
    return { data: this.#dataOf({ data, errors: fatal }), warnings: extensions?.warnings ?? [] };
  }

  /**
   * Resolves if the query succeeds. It dispatches nothing.
   *
   * @param {Operation} operation
   * @param {AbortSignal} signal
   */
  async probe(operation, signal) {
    const { errors } = await this.#streamed(operation, signal);
    if (errors?.length) throw ApiError.of(errors[0]);
  }

  /**
   * The data of a subscription's results, in batches. The first comes at once, and may be empty. If
   * its token expires and there is a newer one, it fails with TOKEN_RENEWED.
   *
   * @param {Operation} operation
   * @param {AbortSignal} signal
   */
  async *subscribe(operation, signal) {
    const connection = new AbortController();
    const hangUp = () => connection.abort();
    let watchdog = setTimeout(hangUp, IDLE_TIMEOUT);
    try {
      const either = AbortSignal.any([signal, connection.signal]);
      const response = await this.#post(operation, 'text/event-stream', either);
      this.dispatchEvent(new Event('subscribed'));
      for await (const batch of resultsOf(response)) {
        clearTimeout(watchdog);
        watchdog = setTimeout(hangUp, IDLE_TIMEOUT);
        if (response.ok && this.#credentials.renew && batch.some(hasExpired)) {
          await this.#credentials.renew();
          throw new ApiError('TOKEN_RENEWED', 'The token has been renewed.');
        }
        yield batch.map((result) => this.#dataOf(result));
      }
    } finally {
      clearTimeout(watchdog);
      hangUp();
    }
  }

  /**
   * A whole export, and the codes of its warnings. An export that is cut short is an error, and
   * gives no file.
   *
   * @param {string} path
   * @param {AbortSignal} signal
   * @param {(bytes: number) => void} onProgress
   */
  async download(path, signal, onProgress) {
    const response = await this.#timed(send(path, { headers: await this.#headers(), signal }));
    const name = fileNameIn(response.headers.get('Content-Disposition') ?? '');
    if (!response.ok || !name) {
      this.#dataOf(await readJson(response));
      throw ApiError.unreachable('The answer was not an export.');
    }
    let bytes = 0;
    const counter = new TransformStream({
      transform(chunk, output) {
        onProgress((bytes += chunk.length));
        output.enqueue(chunk);
      },
    });
    const content = await new Response(response.body?.pipeThrough(counter)).blob().catch(() => {
      throw new ApiError(
        'INTERRUPTED',
        'The export broke off part of the way, so no file was saved.',
      );
    });
    const warnings = response.headers.get('Audit-Warning')?.split(/\s*,\s*/) ?? [];
    return { file: new File([content], name), warnings };
  }

  /**
   * @param {Operation} operation
   * @param {string} accept
   * @param {AbortSignal} signal
   */
  async #post(operation, accept, signal) {
    const body = JSON.stringify(operation);
    const headers = await this.#headers();
    const early = this.#hasToken ? undefined : sentAhead.get(body);
    sentAhead.delete(body);
    if (!early) return post(body, accept, headers, signal);
    signal.addEventListener('abort', () => early.request.abort());
    return early.response;
  }

  async #headers() {
    const token = await this.#credentials.token().catch(({ message }) => {
      throw ApiError.unreachable(message);
    });
    this.#hasToken = Boolean(token);
    return new Headers(token ? { Authorization: `Bearer ${token}` } : {});
  }

  /**
   * @param {Operation} operation
   * @param {AbortSignal} signal
   */
  async #streamed(operation, signal) {
    const results = [];
    for await (const batch of resultsOf(await this.#post(operation, 'text/event-stream', signal))) {
      results.push(...batch);
    }
    return results[0];
  }

  /**
   * @template T
   * @param {Promise<T>} answer
   */
  #timed(answer) {
    const timer = setTimeout(() => this.dispatchEvent(new Event('trouble')), SLOW);
    return answer.finally(() => clearTimeout(timer));
  }

  /** @param {Result} result */
  #dataOf({ data, errors }) {
    if (!errors?.length) return data;
    const error = ApiError.of(errors[0]);

    if (error.code === 'UNAUTHENTICATED' || (error.code === 'FORBIDDEN' && this.#hasToken)) {
      this.#onRefused?.(error);
    }
    if (error.mayBeOutage) this.dispatchEvent(new Event('trouble'));
    throw error;
  }
}

/** @param {string} disposition has a second, encoded name if the name is not ASCII */
function fileNameIn(disposition) {
  const encoded = /filename\*=UTF-8''([^;]+)/.exec(disposition)?.[1];
  return encoded ? decodeURIComponent(encoded) : /filename="(.+)"/.exec(disposition)?.[1];
}

/** @param {Result} result */
const hasExpired = ({ errors }) => errors?.[0]?.extensions?.code === 'UNAUTHENTICATED';

/**
 * @param {string} body
 * @param {string} accept
 * @param {Headers} credentials
 * @param {AbortSignal} signal
 */
function post(body, accept, credentials, signal) {
  const headers = [...credentials, ['Content-Type', 'application/json'], ['Accept', accept]];
  return send(endpoint, { method: 'POST', headers: Object.fromEntries(headers), body, signal });
}

/**
 * @param {string | URL} url
 * @param {RequestInit} request
 */
const send = (url, request) =>
  fetch(url, request).catch(() => {
    throw ApiError.unreachable();
  });
