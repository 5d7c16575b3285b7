# The image installs the Debian package that `make dist` builds, with HiGHS inside.
FROM --platform=$BUILDPLATFORM golang:1.26-bookworm AS build
RUN apt-get update && apt-get install -y --no-install-recommends python3-pip libdigest-sha-perl
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH VERSION=unknown
RUN make dist PLATFORMS=linux/$TARGETARCH VERSION=$VERSION

FROM debian:bookworm-slim
RUN --mount=from=build,source=/src/dist,target=/dist \
    useradd --uid 10001 --user-group --home-dir /var/lib/reblock --shell /usr/sbin/nologin reblock \
    && apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates /dist/*.deb \
    && rm -rf /var/lib/apt/lists/*
USER 10001:10001
# This address is not loopback, so the daemon starts only with REBLOCK_TOKEN set.
ENV REBLOCK_DATA=/var/lib/reblock REBLOCK_LISTEN=0.0.0.0:8080
VOLUME /var/lib/reblock
EXPOSE 8080
ENTRYPOINT ["reblock"]
CMD ["serve"]
