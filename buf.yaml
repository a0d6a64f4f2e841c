version: v2
modules:
  - path: proto/src/main/proto
lint:
  use:
    - STANDARD
    - COMMENTS
breaking:
  use:
    - FILE
