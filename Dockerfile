ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
COPY config/install-packages config/
RUN config/install-packages build
COPY Makefile ./
COPY core core
COPY server server
RUN make -j"$(nproc)" build/kmpd && strip build/kmpd

FROM ${BASE}
COPY config/install-packages /tmp/
RUN /tmp/install-packages runtime \
    && rm -rf /tmp/install-packages /var/lib/apt/lists/* /var/cache/apt/archives/*.deb \
    && install -d -o 10001 -g 10001 /var/lib/kmpd
COPY --from=build /src/build/kmpd /usr/local/bin/kmpd
USER 10001:10001
# docker stop kills after 10 seconds.
ENV KMPD_LISTEN=0.0.0.0:8080 KMPD_STATE_DIR=/var/lib/kmpd KMPD_GRACE_PERIOD=8
VOLUME /var/lib/kmpd
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=3s \
    CMD curl -fsSk --noproxy '*' "http${KMPD_TLS_CERT:+s}://127.0.0.1:${KMPD_LISTEN##*:}/healthz"
ENTRYPOINT ["kmpd"]
