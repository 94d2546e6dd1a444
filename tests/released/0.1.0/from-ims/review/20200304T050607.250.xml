<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/phaselens/review/file">
    <comment id="smi:local/phaselens/review">
      <text>{"phaselens_review": 1, "event": "smi:local/655ad0d6950baab0a193c9d9/event/18252902", "located": true, "span_ns": null, "stations": [], "journals": {"20200304T050607.250.01797833775330139430-022621.journal": 1452}, "deleted": ["smi:local/655ad0d6950baab0a193c9d9/pick/2"], "preferred": {"preferred_origin_id": "smi:local/655ad0d6950baab0a193c9d9/origin/18252902", "preferred_magnitude_id": null, "preferred_focal_mechanism_id": null}, "items": []}</text>
    </comment>
    <event publicID="smi:local/655ad0d6950baab0a193c9d9/event/18252902">
      <preferredOriginID>smi:local/655ad0d6950baab0a193c9d9/origin/18252902</preferredOriginID>
      <description>
        <type>region name</type>
      </description>
      <origin publicID="smi:local/655ad0d6950baab0a193c9d9/origin/18252902">
        <time>
          <value>2020-03-04T05:06:07.250000Z</value>
        </time>
        <latitude>
          <value>10.0</value>
        </latitude>
        <longitude>
          <value>20.0</value>
        </longitude>
        <depth>
          <value>10000.0</value>
        </depth>
        <depthType>from location</depthType>
        <timeFixed>false</timeFixed>
        <epicenterFixed>false</epicenterFixed>
        <comment id="smi:local/655ad0d6950baab0a193c9d9/comment/28b80f0993da443674ccc455">
          <text> (#PRIME)</text>
        </comment>
        <creationInfo>
          <author>TEST</author>
        </creationInfo>
        <arrival publicID="smi:local/655ad0d6950baab0a193c9d9/arrival/1">
          <pickID>smi:local/655ad0d6950baab0a193c9d9/pick/1</pickID>
          <phase>P</phase>
          <azimuth>90.0</azimuth>
          <distance>0.2</distance>
          <timeResidual>0.2</timeResidual>
        </arrival>
        <arrival publicID="smi:local/655ad0d6950baab0a193c9d9/arrival/3">
          <pickID>smi:local/655ad0d6950baab0a193c9d9/pick/3</pickID>
          <phase>P</phase>
          <azimuth>0.0</azimuth>
          <distance>0.4</distance>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/655ad0d6950baab0a193c9d9/arrival/4">
          <pickID>smi:local/655ad0d6950baab0a193c9d9/pick/4</pickID>
          <phase>S</phase>
          <azimuth>0.0</azimuth>
          <distance>0.4</distance>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/655ad0d6950baab0a193c9d9/arrival/5">
          <pickID>smi:local/655ad0d6950baab0a193c9d9/pick/5</pickID>
          <phase>P</phase>
          <azimuth>224.8</azimuth>
          <distance>0.7</distance>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/655ad0d6950baab0a193c9d9/arrival/6">
          <pickID>smi:local/655ad0d6950baab0a193c9d9/pick/6</pickID>
          <phase>S</phase>
          <azimuth>224.8</azimuth>
          <distance>0.7</distance>
          <timeResidual>0.0</timeResidual>
        </arrival>
      </origin>
      <magnitude publicID="smi:local/655ad0d6950baab0a193c9d9/magnitude/b148672bf7b19e959b2230b3">
        <mag>
          <value>2.5</value>
        </mag>
        <type>ML</type>
        <originID>smi:local/655ad0d6950baab0a193c9d9/origin/18252902</originID>
      </magnitude>
      <pick publicID="smi:local/655ad0d6950baab0a193c9d9/pick/1">
        <time>
          <value>2020-03-04T05:06:11.610000Z</value>
        </time>
        <waveformID networkCode="" stationCode="NEAR"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T06:16:15.329947Z</creationTime>
        </creationInfo>
      </pick>
      <pick publicID="smi:local/655ad0d6950baab0a193c9d9/pick/3">
        <time>
          <value>2020-03-04T05:06:15.070000Z</value>
        </time>
        <waveformID networkCode="" stationCode="MID"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/655ad0d6950baab0a193c9d9/pick/4">
        <time>
          <value>2020-03-04T05:06:20.750000Z</value>
        </time>
        <waveformID networkCode="" stationCode="MID"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/655ad0d6950baab0a193c9d9/pick/5">
        <time>
          <value>2020-03-04T05:06:20.790000Z</value>
        </time>
        <waveformID networkCode="" stationCode="FAR"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/655ad0d6950baab0a193c9d9/pick/6">
        <time>
          <value>2020-03-04T05:06:30.620000Z</value>
        </time>
        <waveformID networkCode="" stationCode="FAR"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
    </event>
  </eventParameters>
</q:quakeml>
