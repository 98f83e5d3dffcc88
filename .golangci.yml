version: "2"
linters:
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - nolintlint
    - revive
    - unconvert
    - unparam
  settings:
    # A wing of internal/ imports only from those below it. Its tests may import from any.
    # The rule on what is linked, by way of other packages too, is a test in internal/testkit/promise.
    depguard:
      rules:
        tool:
          files: ["**/internal/tool/**", "!$test"]
          deny:
            - &command {pkg: github.com/dxex-sim/dxex/internal/command, desc: a wing imports only from those below it}
        view:
          files: ["**/internal/view/**", "!$test"]
          deny:
            - *command
            - &tool {pkg: github.com/dxex-sim/dxex/internal/tool, desc: a wing imports only from those below it}
        lang:
          files: ["**/internal/lang/**", "!$test"]
          deny:
            - *command
            - *tool
            - &view {pkg: github.com/dxex-sim/dxex/internal/view, desc: a wing imports only from those below it}
        engine:
          files: ["**/internal/engine/**", "!$test"]
          deny:
            - *command
            - *tool
            - *view
            - &lang {pkg: github.com/dxex-sim/dxex/internal/lang, desc: a wing imports only from those below it}
        sim:
          files: ["**/internal/sim/**", "!$test"]
          deny:
            - *command
            - *tool
            - *view
            - *lang
            - &engine {pkg: github.com/dxex-sim/dxex/internal/engine, desc: a wing imports only from those below it}
        expr:
          files: ["**/internal/expr/**", "!$test"]
          deny:
            - *command
            - *tool
            - *view
            - *lang
            - *engine
            - &sim {pkg: github.com/dxex-sim/dxex/internal/sim, desc: a wing imports only from those below it}
        format:
          files: ["**/internal/format/**", "!$test"]
          deny:
            - *command
            - *tool
            - *view
            - *lang
            - *engine
            - *sim
            - &expr {pkg: github.com/dxex-sim/dxex/internal/expr, desc: a wing imports only from those below it}
        kernel:
          files: ["**/internal/kernel/**", "!$test"]
          deny:
            - *command
            - *tool
            - *view
            - *lang
            - *engine
            - *sim
            - *expr
            - &format {pkg: github.com/dxex-sim/dxex/internal/format, desc: a wing imports only from those below it}
        testkit:
          files: ["!$test", "!**/internal/testkit/**"]
          deny:
            - {pkg: github.com/dxex-sim/dxex/internal/testkit, desc: it is for tests alone}
        library:
          files: ["!$test", "!**/cli/**", "!**/internal/command/**"]
          deny:
            - {pkg: github.com/spf13, desc: it is for the command line alone}
            - {pkg: github.com/prometheus, desc: it is for the command line alone}
            - {pkg: github.com/dxex-sim/dxex/internal/command, desc: it is for the command line alone}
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
