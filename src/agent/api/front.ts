import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { compress } from "hono/compress";
import { deleteCookie, getCookie, setCookie } from "hono/cookie";
import { cors } from "hono/cors";
import type { HttpConfig } from "../../manifest/agents-config.ts";
import { offered } from "../history/offered.ts";
import type { Agent } from "../service.ts";
import { answerFailure, Refusal } from "./answers.ts";
import { type Api, sessionOf } from "./app.ts";
import { guardRequest } from "./guard.ts";
import { bodyOf, MAX_BODY_BYTES, memberOf, refuseInput, refuseSize } from "./input.ts";
import { type Keeper, SESSION_SECONDS } from "./keeper.ts";

/** Who may come in. */
export interface Door {
  config: HttpConfig;
  keeper: Keeper | undefined;
}

/** `upgrade` is there when the client asks for a WebSocket, and grants that. */
type Env = { Bindings: { address: string; upgrade?(): void } };
export type Front = Hono<Env>;

const API_HEADERS = {
  "cache-control": "no-store",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
  "cross-origin-resource-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

/** The API as the network sees it: behind the checks of Host, Origin and token, and with the dashboard beside it. */
export function createFront(agent: Agent, api: Api, door: Door): Front {
  const { now } = offered(agent, "history");
  // Cookies take no notice of ports, and one computer can run several sites.
  const cookie = `fleet_${Buffer.from(agent.config.node).toString("hex").slice(0, 64)}`;
  const isSignedIn = (context: Context<Env>): boolean => {
    if (!door.keeper || door.keeper.acceptsTicket(getCookie(context, cookie))) return true;
    const token = /^Bearer (.+)$/i.exec(context.req.header("authorization") ?? "")?.[1];
    if (token !== undefined) door.keeper.insistOnToken(token, context.env.address);
    return token !== undefined;
  };

  const front: Front = new Hono();
  front.use((context, next) => {
    guardRequest(door.config, context.req.raw.headers);
    return next();
  });
  front.use(async (context, next) => {
    const { path, method, raw } = context.req;
    if (path.startsWith("/api/") || path === "/metrics") {
      await next();
      for (const [name, value] of Object.entries(API_HEADERS)) context.header(name, value);
      if (context.res.status === 401) context.header("www-authenticate", "Bearer");
      return undefined;
    }
    const page =
      ["GET", "HEAD"].includes(method) && (await agent.offers.page?.(raw, { mapTiles: door.config.mapTiles }));
    if (page) return page;
    throw new Refusal(404, "There is no such page. The API starts at /api/health.", "usage");
  });
  front.use(cors({ origin: (origin) => (door.config.allowedOrigins.includes(origin) ? origin : null) }), compress());

  front.get("/api/session", (context) =>
    context.json({ ok: true, ...sessionOf(agent, isSignedIn(context)), generatedAt: now() }),
  );
  front.post("/api/session", bodyLimit({ maxSize: MAX_BODY_BYTES, onError: refuseSize }), async (context) => {
    const token = memberOf(await bodyOf(context), "token", "string") ?? refuseInput("token is required");
    if (door.keeper) {
      door.keeper.insistOnToken(token, context.env.address);
      const secure = context.req.header("origin")?.startsWith("https:");
      const options = { httpOnly: true, sameSite: "Strict", secure, maxAge: SESSION_SECONDS } as const;
      setCookie(context, cookie, door.keeper.newTicket(), options);
    }
    return context.json({ ok: true, ...sessionOf(agent, true) });
  });
  front.delete("/api/session", (context) => {
    deleteCookie(context, cookie);
    return context.json({ ok: true, ...sessionOf(agent, !door.keeper) });
  });

  front.all("*", (context) => {
    if (!isSignedIn(context)) throw new Refusal(401, "This needs the token, as Authorization: Bearer TOKEN.");
    if (!context.env.upgrade) return api.fetch(context.req.raw, { origin: "api" });
    if (context.req.path !== "/api/events") refuseInput("Only /api/events is a WebSocket.");
    context.env.upgrade();
    return context.body(null, 204);
  });
  front.onError((error, context) => answerFailure(error, context, agent.log.child("api")));
  return front;
}
