FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/marktgate && /opt/marktgate/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim-bookworm
# pg_dump, for `marktgate backup`. It must not be older than the server in docker-compose.yml.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends postgresql-client \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --no-create-home marktgate \
    && install --directory --owner marktgate --mode 700 /data
COPY --from=build /opt/marktgate /opt/marktgate
ENV PATH=/opt/marktgate/bin:$PATH
ENV MARKTGATE_DATA=/data
ENV MARKTGATE_HOST=0.0.0.0
ENV MARKTGATE_PORT=8000
ENV MARKTGATE_STATUS_PORT=8000
USER 10001
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=8s --start-period=30s \
    CMD ["python", "-c", "import os, urllib.request as r; r.urlopen('http://127.0.0.1:' + os.environ['MARKTGATE_PORT'] + '/health', timeout=5)"]
ENTRYPOINT ["marktgate"]
CMD ["serve"]
