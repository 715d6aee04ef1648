FROM python:3.11-slim AS build
WORKDIR /source
COPY requirements/run.txt .
RUN python -m venv /opt/cfpnet && /opt/cfpnet/bin/pip install --no-cache-dir --require-hashes -r run.txt
COPY . .
RUN /opt/cfpnet/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home cfpnet && install -d -m 700 -o cfpnet /data
COPY --from=build /opt/cfpnet /opt/cfpnet
ENV PATH=/opt/cfpnet/bin:$PATH CFPNET_DATA_DIR=/data
USER cfpnet
WORKDIR /home/cfpnet
EXPOSE 8000
CMD ["cfpnet", "run", "web", "--host=0.0.0.0"]
