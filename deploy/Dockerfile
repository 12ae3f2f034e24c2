# From the project's root:  docker build -f deploy/Dockerfile -t precast-workers:1.2.0 .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml requirements.lock README.md ./
COPY precast_workers precast_workers
RUN python -m venv /opt/precast \
    && /opt/precast/bin/pip install --no-cache-dir --constraint requirements.lock .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --create-home precast \
    && install -d -o precast -g precast /var/cache/precast
COPY --from=build /opt/precast /opt/precast
ENV PATH=/opt/precast/bin:$PATH
ENV NUMBA_CACHE_DIR=/var/cache/precast
USER 10001:10001
WORKDIR /home/precast
# The kernels are compiled for the builder's processor. On another model they are compiled again,
# and a read-only container keeps those in /tmp.
RUN ["python", "-c", "from precast_workers.jobs.kinds import warm_up; warm_up()"]
ENTRYPOINT ["precast"]
CMD ["worker"]
