# JupyterLab, a Go kernel, HiGHS, the bilevel command and the notebooks.
# Build from the root of the checkout: docker build -f docker/Dockerfile -t bilevel .
FROM golang:1.26.8-bookworm AS toolchain

FROM debian:bookworm-slim
# Debian withdraws a package's old versions, so pinning them would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates make python3 python3-venv tini \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 --shell /bin/bash bilevel \
    && install --directory --owner bilevel --group bilevel /home/bilevel/bilevel
COPY --from=toolchain /usr/local/go /usr/local/go

USER 1000:1000
WORKDIR /home/bilevel/bilevel
ENV PATH=/home/bilevel/bilevel/bin:/home/bilevel/go/bin:/usr/local/go/bin:$PATH \
    CGO_ENABLED=0 \
    GOTOOLCHAIN=local \
    LANG=C.UTF-8 \
    PIP_NO_CACHE_DIR=1 \
    SHELL=/bin/bash

# gonb or bundled
ARG KERNEL=gonb
ENV KERNEL=$KERNEL
RUN if [ "$KERNEL" = gonb ]; then \
        go install github.com/janpfeifer/gonb@v0.11.4 \
        && go install golang.org/x/tools/cmd/goimports@v0.54.0 \
        && go clean -cache -modcache; \
    fi

COPY --chown=1000:1000 . .
# The caches are emptied after gopls so that they hold just what cells need.
# JupyterLab shows the stored outputs of signed notebooks in full.
RUN make gopls \
    && go clean -cache -modcache \
    && go mod download \
    && make setup build \
    && JUPYTER_DATA_DIR=.venv/share/jupyter .venv/bin/jupyter trust notebooks/*.ipynb \
    && mkdir notebooks/work

# Inside the module, so that the first cell of any notebook works there unchanged.
VOLUME /home/bilevel/bilevel/notebooks/work
EXPOSE 8888
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python3", "-c", "import urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:8888/api', timeout=5)"]
ENTRYPOINT ["tini", "--", "/home/bilevel/bilevel/docker/entrypoint.sh"]
CMD ["lab"]
