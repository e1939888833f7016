"""The `kuramem-plot` program: looks at what a result file holds, and draws what fits."""
