/** Answers a GET or HEAD outside `/api` and `/metrics`, or gives nothing for a 404. It is reached without the token. */
export type PageHandler = (request: Request, options: { mapTiles?: string }) => Promise<Response | undefined>;

declare module "../service.ts" {
  interface Offers {
    /** The dashboard, which whoever starts the agent supplies. */
    page?: PageHandler;
  }
}
