# Both images must be Debian or one of its kin, and the second no older than the first.
ARG BUILD_IMAGE=docker.io/library/rust:1.95-slim-bookworm
ARG RUNTIME_IMAGE=docker.io/library/debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
# HiGHS needs these. Debian drops old versions of a package, so pinning them would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends cmake g++ libclang-dev make \
    && rm -rf /var/lib/apt/lists/*
WORKDIR /src
COPY . .
RUN cargo build --release --locked --features highs --bin crosscut \
    && mv target/release/crosscut /crosscut \
    && rm -rf target

FROM ${RUNTIME_IMAGE}
LABEL org.opencontainers.image.title="crosscut" \
      org.opencontainers.image.description="How likely a two-layer network is to be cut" \
      org.opencontainers.image.licenses="Apache-2.0"
RUN install -d -o 10001 -g 10001 /data
COPY --from=build /crosscut /usr/local/bin/crosscut
COPY LICENSE NOTIC[E] /usr/share/doc/crosscut/
COPY examples /usr/share/doc/crosscut/examples
USER 10001:10001
# The default database is crosscut.db in the working folder.
WORKDIR /data
VOLUME /data
ENV CROSSCUT_LISTEN=0.0.0.0:50051 \
    CROSSCUT_ADMIN_LISTEN=0.0.0.0:9090
EXPOSE 50051 9090
HEALTHCHECK --interval=10s --timeout=6s --start-period=30s CMD ["crosscut", "health"]
ENTRYPOINT ["crosscut"]
CMD ["serve"]
