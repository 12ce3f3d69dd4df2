import { useLayoutEffect, useState } from "preact/hooks";

/** A value that components can follow. */
export interface Store<T> {
  get(): T;
  set(value: T): void;
  /** Returns a function that stops this listener. */
  follow(listener: () => void): () => void;
}

export function createStore<T>(initial: T): Store<T> {
  let current = initial;
  const listeners = new Set<() => void>();
  return {
    get: () => current,
    set(value) {
      if (Object.is(value, current)) return;
      current = value;
      for (const listener of [...listeners]) listener();
    },
    follow(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
  };
}

/** A store that outlives the tab. Where the browser forbids storage, or holds something else there, it starts anew. */
export function createKeptStore<T>(name: string, initial: T, isValid: (value: unknown) => boolean): Store<T> {
  const key = `fleet.1.${name}`;
  const store = createStore(initial);
  try {
    const kept = JSON.parse(localStorage.getItem(key) ?? "null");
    if (kept !== null && isValid(kept)) store.set(kept);
  } catch {}
  store.follow(() => {
    try {
      localStorage.setItem(key, JSON.stringify(store.get()));
    } catch {}
  });
  return store;
}

/** The store's value. The component is drawn again when it changes. */
export function useStore<T>(store: Store<T>): T {
  const value = store.get();
  const [, redraw] = useState({});
  useLayoutEffect(() => {
    if (!Object.is(store.get(), value)) redraw({});
    return store.follow(() => redraw({}));
  }, [store]);
  return value;
}
