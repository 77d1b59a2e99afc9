"""What resonances need beyond the search: a fit circuit, formulas without poles, and shapes."""
