import { ApiError } from './api-error.js';
import { readJson, resultsOf } from './results.js';
import { endpoint } from './settings.js';

/** @import { Result } from './results.js' */

/** @typedef {{query: string, variables?: object}} Operation */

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
 * The gateway's public routes, for one token, which is kept in memory here and nowhere else. It
 * dispatches `trouble` when a request is slow, or fails in a way that may be the platform's doing.
 */
export class Client extends EventTarget {
  #headers;
  #onRefused;

  /**
   * @param {string} token empty if there is none
   * @param {(error: ApiError) => void} onRefused called if a token, or a better one, is needed
   */
  constructor(token, onRefused) {
    super();
    this.#headers = new Headers(token ? { Authorization: `Bearer ${token}` } : {});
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
    const { data, errors } = await this.#timed(this.#streamed(operation, signal));
    const fatal = errors?.filter(({ path }) => !path || path[0] !== optionalField);
    return this.#dataOf({ data, errors: fatal });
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
   * The data of a subscription's results, in batches. The first comes at once, and may be empty.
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
      for await (const batch of resultsOf(
        await this.#post(operation, 'text/event-stream', either),
      )) {
        clearTimeout(watchdog);
        watchdog = setTimeout(hangUp, IDLE_TIMEOUT);
        yield batch.map((result) => this.#dataOf(result));
      }
    } finally {
      clearTimeout(watchdog);
      hangUp();
    }
  }

  /**
   * A whole export. An export that is cut short is an error, and gives no file.
   *
   * @param {string} path
   * @param {AbortSignal} signal
   * @param {(bytes: number) => void} onProgress
   */
  async download(path, signal, onProgress) {
    const response = await this.#timed(send(path, { headers: this.#headers, signal }));
    const name = /filename="(.+)"/.exec(response.headers.get('Content-Disposition') ?? '')?.[1];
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
    return new File([content], name);
  }

  /**
   * @param {Operation} operation
   * @param {string} accept
   * @param {AbortSignal} signal
   */
  #post(operation, accept, signal) {
    const body = JSON.stringify(operation);
    const early = this.#headers.has('Authorization') ? undefined : sentAhead.get(body);
    sentAhead.delete(body);
    if (!early) return post(body, accept, this.#headers, signal);
    signal.addEventListener('abort', () => early.request.abort());
    return early.response;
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
    const hasToken = this.#headers.has('Authorization');
    if (error.code === 'UNAUTHENTICATED' || (error.code === 'FORBIDDEN' && hasToken)) {
      this.#onRefused(error);
    }
    if (error.mayBeOutage) this.dispatchEvent(new Event('trouble'));
    throw error;
  }
}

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
