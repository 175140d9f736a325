FROM python:3.13-slim AS build

ENV VIRTUAL_ENV=/opt/dueline UV_COMPILE_BYTECODE=1 UV_NO_CACHE=1
WORKDIR /src

# The dependencies come first, so that their layer outlives a change to the source.
COPY pyproject.toml constraints.txt ./
RUN pip install --no-cache-dir --constraint constraints.txt uv \
    && python -m venv --without-pip /opt/dueline \
    && uv pip install --constraint constraints.txt --requirements pyproject.toml

COPY README.md ./
COPY dueline dueline
COPY app app
COPY worker worker
COPY migrations migrations
RUN uv pip install --no-deps --build-constraint constraints.txt .
COPY docker/sitecustomize.py /opt/dueline/lib/python3.13/site-packages/


FROM python:3.13-slim

ENV PATH=/opt/dueline/bin:$PATH \
    DUELINE_CACHE_DIR=/var/cache/dueline \
    XDG_DATA_HOME=/data \
    PYTHONUNBUFFERED=1

RUN useradd --uid 10001 --user-group --create-home dueline \
    && install --directory --owner dueline --group dueline /data /var/cache/dueline
COPY --from=build /opt/dueline /opt/dueline
USER 10001:10001
WORKDIR /data
# One compiled solver for each class of processor; sitecustomize.py picks one at start. Warming up runs the code,
# so a builder compiles only for the classes that it belongs to.
RUN set -e; targets=$(python -c "import sitecustomize; print(*sitecustomize.runnable_targets())"); \
    for target in $targets; do \
        NUMBA_CPU_NAME=$target NUMBA_CPU_FEATURES= DUELINE_CACHE_DIR=$DUELINE_CACHE_DIR/$target \
            python -c "from dueline.solving import warm_up; warm_up()"; \
    done

EXPOSE 8000
# http.client, because urllib would send this through any proxy that the environment names.
HEALTHCHECK --interval=10s --timeout=10s --start-period=30s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/readyz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["dueline", "serve", "--host", "0.0.0.0", "--port", "8000"]
