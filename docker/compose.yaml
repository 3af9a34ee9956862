# docker compose -f docker/compose.yaml up --build                  JupyterLab
# docker compose -f docker/compose.yaml run --build --rm notebooks  headless
name: bilevel

x-image: &image
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      KERNEL: ${KERNEL:-gonb}
  volumes:
    - work:/home/bilevel/bilevel/notebooks/work
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  lab:
    <<: *image
    environment:
      - JUPYTER_TOKEN
      - BILEVEL_SIZE
    ports:
      - "127.0.0.1:${BILEVEL_PORT:-8888}:8888"

  notebooks:
    <<: *image
    profiles: [headless]
    command: [notebooks]
    environment:
      - BILEVEL_SIZE
    healthcheck:
      disable: true

volumes:
  work:
