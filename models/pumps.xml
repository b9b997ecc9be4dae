<?xml version="1.0" encoding="UTF-8"?>
<!-- A fault tree in the Open-PSA format. Cooling is lost when the tank is empty, when the power is
     off, or when both pump trains fail. The power feeds both trains, so it appears twice in the
     tree, but is still one event. The figures are made up. -->
<opsa-mef>
  <define-fault-tree name="pumps">
    <label>Two pump trains</label>
    <define-gate name="no-cooling">
      <or>
        <basic-event name="tank"/>
        <gate name="both-trains"/>
      </or>
    </define-gate>
    <define-gate name="both-trains">
      <and>
        <gate name="train-a"/>
        <gate name="train-b"/>
      </and>
    </define-gate>
    <define-gate name="train-a">
      <or>
        <basic-event name="pump-a"/>
        <basic-event name="valve-a"/>
        <basic-event name="power"/>
      </or>
    </define-gate>
    <define-gate name="train-b">
      <or>
        <basic-event name="pump-b"/>
        <basic-event name="valve-b"/>
        <basic-event name="power"/>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="pump"><float value="0.03"/></define-parameter>
    <define-basic-event name="pump-a"><parameter name="pump"/></define-basic-event>
    <define-basic-event name="pump-b"><parameter name="pump"/></define-basic-event>
    <define-basic-event name="valve-a"><float value="0.005"/></define-basic-event>
    <define-basic-event name="valve-b"><float value="0.005"/></define-basic-event>
    <define-basic-event name="power"><float value="0.001"/></define-basic-event>
    <define-basic-event name="tank"><float value="0.0001"/></define-basic-event>
  </model-data>
</opsa-mef>
