"""Pictures of data and fits: described once as scenes, drawn by the explorer or by plotly."""
