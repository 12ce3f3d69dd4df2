import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Notice } from "../parts/layout.tsx";
import { get, messageOf, post } from "../state/api.ts";
import { connect } from "../state/live.ts";

const NO_COOKIE = "The token is right, but this browser did not keep the cookie. Allow cookies for this address.";

export function SignIn() {
  const field = useRef<HTMLInputElement>(null);
  const [error, setError] = useState<string>();
  useLayoutEffect(() => {
    document.title = "Sign in · fleet";
    field.current?.focus();
  }, []);

  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    try {
      await post("/api/session", { token: field.current?.value.trim() ?? "" });
      if (!(await get("/api/session")).signedIn) throw new Error(NO_COOKIE);
      await connect();
    } catch (refusal) {
      setError(messageOf(refusal));
      field.current?.select();
    }
  };

  return (
    <main class="sign-in">
      <form class="card" onSubmit={submit}>
        <h1>Sign in to fleet</h1>
        <p class="muted">
          The token is the secret that <code>agent.http.token</code> names in the manifests. Whoever runs this gateway
          has it.
        </p>
        <label>
          <strong>Token</strong>
          <input ref={field} class="field" type="password" autocomplete="current-password" required />
        </label>
        {error && (
          <Notice tone="bad" title="Not signed in.">
            {error}
          </Notice>
        )}
        <button type="submit" class="button primary">
          Sign in
        </button>
      </form>
    </main>
  );
}
