version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - gocritic
    - lll # for the strings and comments that golines cannot break
    - misspell
    - unconvert
    - unparam
  settings:
    lll:
      line-length: 120
      tab-width: 4
    misspell:
      locale: UK
      mode: restricted
formatters:
  enable:
    - gofmt
    - golines
  settings:
    golines:
      max-len: 120
      tab-len: 4
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
