// page.html loads React and htm as plain scripts. This gives the modules their usual imports.

export const html = htm.bind(React.createElement);

export const {
  Component,
  Fragment,
  createContext,
  memo,
  useCallback,
  useContext,
  useEffect,
  useId,
  useLayoutEffect,
  useMemo,
  useRef,
  useState,
  useSyncExternalStore,
} = React;
