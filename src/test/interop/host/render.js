import { Suspense, createElement } from 'react';
import TestRenderer from 'react-test-renderer';

/**
 * Mounts a component that only calls the hook, until the test ends. The result's `current` is what
 * the hook last returned.
 */
export function render(t, withProvider, useHook) {
  const result = {};
  function Probe() {
    result.current = useHook();
    return null;
  }
  const root = TestRenderer.create(
    withProvider(createElement(Suspense, { fallback: null }, createElement(Probe))),
    { unstable_isConcurrent: true },
  );
  t.after(() => root.unmount());
  return result;
}
