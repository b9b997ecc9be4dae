"""Plain data, validated once: networks, failure models, requirements and circuits."""
