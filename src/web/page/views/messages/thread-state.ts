import type { Message, MessagePage } from "../../../../agent/history/records.ts";
import type { Pending } from "../../state/answer.ts";
import { get, messageOf } from "../../state/api.ts";
import { epoch, onFrame } from "../../state/live.ts";
import { createStore, type Store } from "../../state/store.ts";
import { addLive, addNewer, addOlder, catchUp, type MessageWindow, openWindow, updateMessage } from "./window.ts";

const PAGE = 60;

export interface Thread {
  state: Store<Pending<MessageWindow>>;
  /** Whether the reader is at the newest message. The view keeps it current. */
  isAtEnd: boolean;
  loadOlder(): void;
  loadNewer(): void;
  /** Goes to the newest message. Any that were just sent are shown even if their frames do not come. */
  showLatest(sent?: readonly Message[]): void;
  /** Returns a function that stops it. */
  start(): () => void;
}

/** One conversation, from its end or around one message. Changes apply in order, so no frame overtakes a page. */
export function createThread(conversation: string, around: number | undefined): Thread {
  let queue = Promise.resolve();
  let isPaging = false;
  const ask = (cursor: { before?: number; after?: number } = {}): Promise<MessagePage> =>
    get("/api/messages/page", { conversation, limit: PAGE, ...cursor });

  const change = (step: (window: MessageWindow | undefined) => Promise<MessageWindow | undefined>): Promise<void> => {
    queue = queue.then(() =>
      step(thread.state.get().data).then(
        (data) => data && thread.state.set({ data, retry: refresh }),
        (error) => thread.state.set({ ...thread.state.get(), error: messageOf(error) }),
      ),
    );
    return queue;
  };
  const turnPage = (step: (window: MessageWindow) => Promise<MessageWindow | undefined>): void => {
    if (isPaging) return;
    isPaging = true;
    void change(async (window) => window && step(window)).then(() => {
      isPaging = false;
    });
  };
  const refresh = (): Promise<void> =>
    change(async (window) => {
      if (window) return catchUp(window, await ask());
      if (around === undefined) return openWindow(await ask());
      const [older, newer] = await Promise.all([ask({ before: around + 1 }), ask({ after: around })]);
      return addNewer(openWindow(older), newer);
    });
  // A message that could not be stored has a negative id, which is no cursor.
  const storedIds = ({ items }: MessageWindow): number[] => items.map(({ id }) => id).filter((id) => id > 0);

  const thread: Thread = {
    state: createStore<Pending<MessageWindow>>({ retry: refresh }),
    isAtEnd: around === undefined,
    loadOlder: () =>
      turnPage(async (window) =>
        window.hasOlder ? addOlder(window, await ask({ before: storedIds(window)[0] })) : undefined,
      ),
    loadNewer: () =>
      turnPage(async (window) =>
        window.hasNewer ? addNewer(window, await ask({ after: storedIds(window).at(-1) })) : undefined,
      ),
    showLatest: (sent = []) =>
      void change(async (window) => {
        const latest = window?.hasNewer === false ? window : openWindow(await ask());
        thread.isAtEnd = true;
        return { ...sent.reduce((sum, message) => addLive(sum, message, true), latest) };
      }),
    start() {
      void refresh();
      const stopEpochs = epoch.follow(refresh);
      const stopFrames = onFrame((frame) => {
        if (!("message" in frame) || frame.message.conversation !== conversation) return;
        void change(async (window) => {
          if (frame.type === "delivery") return window && updateMessage(window, frame.message);
          return window && addLive(window, frame.message, thread.isAtEnd);
        });
      });
      return () => {
        stopEpochs();
        stopFrames();
      };
    },
  };
  return thread;
}
