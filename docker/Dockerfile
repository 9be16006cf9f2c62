# From the repository's root: docker build -f docker/Dockerfile -t varve .
ARG NODE_IMAGE=node:22-bookworm-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN node scripts/build.mjs \
    && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
    && rm -r src scripts tsconfig.json

FROM ${NODE_IMAGE}
ENV NODE_ENV=production \
    VARVE_HOST=0.0.0.0 \
    VARVE_LAKE=/lake \
    VARVE_CACHE_DIR=/cache
COPY --from=build /app /app
RUN ln -s /app/dist/cli/varve.cjs /usr/local/bin/varve && install -d -o node -g node /lake /cache
# The `node` user, by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
VOLUME ["/lake", "/cache"]
EXPOSE 8080
HEALTHCHECK --start-period=20s CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.VARVE_PORT || 8080}/health`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
ENTRYPOINT ["varve"]
CMD ["serve"]
