format: 3
links:
  '1-2': {from: '1', to: '2', failure: 0.1, weight: 0.1, length: 1.0}
  '2-3': {from: '2', to: '3', failure: 0.1, weight: 0.2, length: 1.5}
  '1-3': {from: '1', to: '3', failure: 0.1, weight: 0.1, length: 3.0}
system:
  sources: ['1']
  targets: ['3']
  max_links: 2
  max_length: 2.5
  max_weight: 0.3
