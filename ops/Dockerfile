# Build from the repository's root: docker build -f ops/Dockerfile -t warraq .
FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/warraq && /opt/warraq/bin/pip install --no-cache-dir ".[s3]"

FROM python:3.11-slim-bookworm
# Debian drops superseded versions from its archive, so a pinned one would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends redis-server tesseract-ocr-ara \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home warraq \
    && install -d -o warraq -g warraq /srv/warraq
COPY --from=build /opt/warraq /opt/warraq
# Listening beyond loopback, the service refuses to start without WARRAQ_TOKEN.
ENV PATH=/opt/warraq/bin:$PATH WARRAQ_DATA=/srv/warraq WARRAQ_HOST=0.0.0.0
# Warraq sets this itself; here it also covers any other program that is run in the image.
ENV ORT_DISABLE_TELEMETRY=1
# Unpacked once, here, and shared by every container of the image.
ENV WARRAQ_CACHE=/opt/warraq/cache
RUN python -c "from warraq.common.ngram import open_model; open_model()" && chmod -R a+rX "$WARRAQ_CACHE"
VOLUME /srv/warraq
USER 10001
WORKDIR /home/warraq
EXPOSE 8420
CMD ["warraq", "serve"]
