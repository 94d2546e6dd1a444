<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/phaselens/review/file">
    <comment id="smi:local/phaselens/review">
      <text>{"phaselens_review": 1, "event": "smi:local/phaselens/event/13e3bc46c1e1bdb1f484605c/20200304T050547.250", "located": false, "span_ns": [1583298347250000000, 1583298427240000000], "stations": ["XX.FAR", "XX.MID", "XX.NEAR"], "journals": {"20200304T050547.250.01797826772323786772-e31e52.journal": 1196}, "deleted": [], "preferred": {"preferred_origin_id": null, "preferred_magnitude_id": null, "preferred_focal_mechanism_id": null}, "items": []}</text>
    </comment>
    <event publicID="smi:local/phaselens/event/13e3bc46c1e1bdb1f484605c/20200304T050547.250">
      <pick publicID="smi:local/phaselens/pick/1d7035c9-fb75-44d6-b859-7d676914fc9d">
        <time>
          <value>2020-03-04T05:06:11.410000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"></waveformID>
        <filterID>smi:local/phaselens/filter/2-20_Hz</filterID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:32.323640Z</creationTime>
        </creationInfo>
      </pick>
      <pick publicID="smi:local/phaselens/pick/01d97b1a-f0e4-48b1-b02b-8f65798e4eb9">
        <time>
          <value>2020-03-04T05:06:14.420000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"></waveformID>
        <filterID>smi:local/phaselens/filter/2-20_Hz</filterID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:32.330485Z</creationTime>
        </creationInfo>
      </pick>
    </event>
  </eventParameters>
</q:quakeml>
