# The agent, for x86-64 and arm64. compose.yaml shows how to run it.
FROM oven/bun:1.5-slim

# For agent.git.pull, and for the commit in the status.
RUN apt-get update \
 && apt-get install --yes --no-install-recommends ca-certificates git openssh-client \
 && rm -rf /var/lib/apt/lists/* \
 && git config --system safe.directory /repo

WORKDIR /opt/fleet
COPY package.json bun.lock bunfig.toml tsconfig.json ./
RUN bun install --frozen-lockfile --production
COPY schemas schemas
COPY src src
RUN printf '#!/bin/sh\nexec bun /opt/fleet/src/cli/main.ts "$@"\n' > /usr/local/bin/fleet && chmod +x /usr/local/bin/fleet

# The repository that holds fleet/. The state folder .fleet/ is made beside that.
WORKDIR /repo
USER bun
EXPOSE 4403 8880
HEALTHCHECK --interval=30s --timeout=15s --start-period=2m CMD ["fleet", "watch", "--health"]
ENTRYPOINT ["fleet"]
CMD ["watch"]
