// The three model protocols. Shapes follow the types of OpenAI's and Anthropic's own SDKs, and Google's protobufs.

const joined = (content) => (typeof content === "string" ? content : content.map(({ text }) => text).join(""));

/** `read` gives what a request holds, `reply` a success, and `refuse` an error with this status. */
export const PROTOCOLS = {
  openai: {
    base: "/v1",
    path: "/v1/chat/completions",
    read: ({ headers, body }) => ({
      key: headers.get("authorization")?.replace(/^Bearer /, ""),
      model: body.model,
      maxTokens: body.max_tokens,
      system: body.messages[0].role === "system" && body.messages[0].content,
      turns: body.messages.slice(1).map(({ role, content }) => [role, content]),
    }),
    reply: (text) =>
      Response.json({
        id: "chatcmpl-1",
        object: "chat.completion",
        created: 1767614400,
        model: "small",
        choices: [
          {
            index: 0,
            message: { role: "assistant", content: text || null, refusal: null },
            logprobs: null,
            finish_reason: text ? "stop" : "length",
          },
        ],
        usage: { prompt_tokens: 20, completion_tokens: 5, total_tokens: 25 },
      }),
    refuse(status, message) {
      const type = { 429: "rate_limit_error", 500: "server_error" }[status] ?? "invalid_request_error";
      return Response.json({ error: { message, type, param: null, code: null } }, { status });
    },
  },
  anthropic: {
    base: "/v1",
    path: "/v1/messages",
    read: ({ headers, body }) => ({
      key: headers.get("anthropic-version") === "2023-06-01" && headers.get("x-api-key"),
      model: body.model,
      maxTokens: body.max_tokens,
      system: joined(body.system),
      turns: body.messages.map(({ role, content }) => [role, joined(content)]),
    }),
    reply: (text) =>
      Response.json({
        id: "msg_1",
        type: "message",
        role: "assistant",
        model: "small",
        content: text ? [{ type: "text", text, citations: null }] : [],
        stop_reason: "end_turn",
        stop_sequence: null,
        usage: { input_tokens: 20, output_tokens: 5 },
      }),
    refuse(status, message) {
      const type = { 401: "authentication_error", 429: "rate_limit_error", 529: "overloaded_error" }[status];
      return Response.json(
        { type: "error", error: { type: type ?? "api_error", message }, request_id: "req_1" },
        { status },
      );
    },
  },
  google: {
    base: "/v1beta",
    path: "/v1beta/models/small:generateContent",
    read: ({ url, headers, body }) => ({
      key: headers.get("x-goog-api-key"),
      model: /models\/(.*):/.exec(url.pathname)[1],
      maxTokens: body.generationConfig.maxOutputTokens,
      system: joined(body.systemInstruction.parts),
      turns: body.contents.map(({ role, parts }) => [{ model: "assistant", user: "user" }[role], joined(parts)]),
    }),
    // A blocked prompt gets no candidates at all.
    reply: (text) =>
      Response.json({
        ...(text
          ? { candidates: [{ content: { role: "model", parts: [{ text }] }, finishReason: "STOP", index: 0 }] }
          : { promptFeedback: { blockReason: "SAFETY" } }),
        usageMetadata: { promptTokenCount: 20, totalTokenCount: 25 },
      }),
    refuse(code, message) {
      const status = { 400: "INVALID_ARGUMENT", 401: "UNAUTHENTICATED", 429: "RESOURCE_EXHAUSTED" }[code] ?? "INTERNAL";
      return Response.json({ error: { code, message, status } }, { status: code });
    },
  },
};

export const isSummaryRequest = ({ system }) => system.startsWith("You keep the summary");
