# The Hierwatch server. docs/containers.md says how to run it.
FROM node:24-bookworm-slim AS build
WORKDIR /src
COPY . .
RUN npm ci --ignore-scripts && npm run build
RUN node packaging/docker/gather.js /out

FROM node:24-bookworm-slim
COPY --from=build /out /opt/hierwatch-server
RUN ln -s /opt/hierwatch-server/bin/hierwatch-server.js /usr/local/bin/hierwatch-server \
  && install -d -o 1000 -g 1000 -m 0700 /var/lib/hierwatch-server \
  && install -d /usr/share/hierwatch/packages
ENV HIERWATCH_HOST=0.0.0.0 \
  HIERWATCH_PORT=7780 \
  HIERWATCH_DATA_DIR=/var/lib/hierwatch-server \
  HIERWATCH_PACKAGES_DIR=/usr/share/hierwatch/packages
# The base image's `node` user, by number so that an orchestrator can tell that it is not root.
USER 1000:1000
VOLUME /var/lib/hierwatch-server
EXPOSE 7780
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["node", "/opt/hierwatch-server/health-check.js"]
ENTRYPOINT ["hierwatch-server"]
CMD ["start"]
