<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/phaselens/review/file">
    <comment id="smi:local/phaselens/review">
      <text>{"phaselens_review": 1, "event": "smi:test/20200640506", "located": true, "span_ns": [1583298347250000000, 1583298427240000000], "stations": ["XX.FAR", "XX.MID", "XX.NEAR"], "journals": {"20200304T050607.250.01797826772199029057-c4ef15.journal": 4825}, "deleted": ["smi:test/20200640506/FAR/S"], "preferred": {"preferred_origin_id": "smi:test/20200640506/origin", "preferred_magnitude_id": null, "preferred_focal_mechanism_id": null}, "items": []}</text>
    </comment>
    <event publicID="smi:test/20200640506">
      <preferredOriginID>smi:test/20200640506/origin</preferredOriginID>
      <origin publicID="smi:test/20200640506/origin">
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
        <arrival publicID="smi:local/03b52189-ef0d-4803-ac85-0fcba7126986">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.02</timeResidual>
        </arrival>
        <arrival publicID="smi:local/548b58cc-2950-446b-8645-540196e25a70">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/31e7f9b3-430e-4809-a213-20b8267c2f2b">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/3a8bd849-28e9-41b7-9dbf-16a5d1f35763">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/69495053-a51b-474f-82a7-982154c614ec">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
      </origin>
      <magnitude publicID="smi:test/20200640506/magnitude">
        <mag>
          <value>2.5</value>
        </mag>
        <type>ML</type>
      </magnitude>
      <pick publicID="smi:test/20200640506/NEAR/P">
        <time>
          <value>2020-03-04T05:06:11.430000Z</value>
          <uncertainty>0.035</uncertainty>
          <lowerUncertainty>0.02</lowerUncertainty>
          <upperUncertainty>0.05</upperUncertainty>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"></waveformID>
        <filterID>smi:local/phaselens/filter/2-20_Hz</filterID>
        <onset>impulsive</onset>
        <phaseHint>P</phaseHint>
        <polarity>positive</polarity>
        <evaluationMode>manual</evaluationMode>
        <comment id="smi:test/20200640506/NEAR/P/comment">
          <text>clear &lt;onset&gt; é</text>
        </comment>
        <comment id="smi:test/20200640506/NEAR/P/weight">
          <text>0.75</text>
        </comment>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:32.198850Z</creationTime>
        </creationInfo>
      </pick>
      <pick publicID="smi:test/20200640506/NEAR/S">
        <time>
          <value>2020-03-04T05:06:14.420000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/MID/P">
        <time>
          <value>2020-03-04T05:06:15.070000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/MID/S">
        <time>
          <value>2020-03-04T05:06:20.750000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <evaluationStatus>rejected</evaluationStatus>
      </pick>
      <pick publicID="smi:test/20200640506/FAR/P">
        <time>
          <value>2020-03-04T05:06:20.790000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/phaselens/pick/51271587-cc3c-4e1a-9b94-c684deb7bb3e">
        <time>
          <value>2020-03-04T05:06:20.350000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"></waveformID>
        <filterID>smi:local/phaselens/filter/2-20_Hz</filterID>
        <phaseHint>PmP</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:32.207604Z</creationTime>
        </creationInfo>
      </pick>
    </event>
  </eventParameters>
</q:quakeml>
