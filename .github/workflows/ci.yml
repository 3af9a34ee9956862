name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # the API is compared with the released commit
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make gopls
      # The runner's Chrome serves the browser test.
      - run: make test

  image:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        kernel: [gonb, bundled]
    env:
      COMPOSE_FILE: docker/compose.yaml
      KERNEL: ${{ matrix.kernel }}
    steps:
      - uses: actions/checkout@v5
      - name: Build the image and execute the notebooks in it
        run: docker compose run --build --rm notebooks
      - name: JupyterLab turns healthy and asks for its token
        run: |
          docker compose up --build --wait lab
          test "$(curl --silent --output /dev/null --write-out '%{http_code}' http://127.0.0.1:8888/api/contents)" = 403
      - if: always()
        run: docker compose down --volumes
