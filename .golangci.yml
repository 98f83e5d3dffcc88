version: "2"
linters:
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - nolintlint
    - revive
    - unconvert
    - unparam
  exclusions:
    presets: [std-error-handling]
    rules:
      # Package core says what these methods of an atomic do.
      - linters: [revive]
        text: exported method \S+\.(TimeAdvance|Output|Internal|External|Init|Validate|Lookahead) should have comment
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/dxex-sim/dxex]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
