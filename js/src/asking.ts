import type { AnyModel } from "@anywidget/types";

const PATIENCE_MS = 120_000;

/** Send a message, and wait for Python's answer with the same id. */
export function ask<Answer>(
  model: AnyModel,
  message: { id: string },
  ...pieces: ArrayBuffer[]
): Promise<[Answer, DataView[]]> {
  return new Promise((resolve, reject) => {
    const answered = (answer: Answer & { id: string }, buffers: DataView[]) => {
      if (answer.id !== message.id) return;
      clearTimeout(timer);
      model.off("msg:custom", answered);
      resolve([answer, buffers]);
    };
    const timer = setTimeout(() => {
      model.off("msg:custom", answered);
      reject(new Error("the kernel does not answer; it may be busy, or have stopped"));
    }, PATIENCE_MS);
    model.on("msg:custom", answered);
    model.send(message, undefined, pieces);
  });
}
