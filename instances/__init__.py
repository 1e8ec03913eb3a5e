"""The benchmark families, one file each."""
