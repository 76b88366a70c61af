<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-sigmf-meta">
    <comment>SigMF metadata</comment>
    <icon name="scs-workbench"/>
    <glob pattern="*.sigmf-meta"/>
  </mime-type>
  <mime-type type="application/x-sigmf-data">
    <comment>SigMF samples</comment>
    <icon name="scs-workbench"/>
    <glob pattern="*.sigmf-data"/>
  </mime-type>
  <mime-type type="application/x-sigmf-archive">
    <comment>SigMF archive</comment>
    <icon name="scs-workbench"/>
    <glob pattern="*.sigmf"/>
    <glob pattern="*.sigmf.gz"/>
    <glob pattern="*.sigmf.xz"/>
    <glob pattern="*.sigmf.bz2"/>
    <glob pattern="*.sigmf.zip"/>
  </mime-type>
  <mime-type type="application/x-sigmf-collection">
    <comment>SigMF collection</comment>
    <icon name="scs-workbench"/>
    <glob pattern="*.sigmf-collection"/>
  </mime-type>
</mime-info>
