version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - ineffassign
    - lll
    - misspell
    - nilerr
    - unconvert
    - unparam
  settings:
    lll:
      line-length: 120
    misspell:
      mode: restricted
  exclusions:
    presets:
      - std-error-handling
    rules:
      - path: _test\.go$
        linters:
          - lll
formatters:
  enable:
    - gofmt
